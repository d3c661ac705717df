"""How any file is read or written: tables, archives, limits, atomic writes and safe CSV."""

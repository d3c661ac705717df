# For `dagster dev -w workspace.yaml`. TRADEWIND_STUDY and TRADEWIND_STORE choose the study and the store.
load_from:
  - python_module:
      module_name: tradewind.pipelines.location

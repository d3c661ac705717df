"""Lists the packages, because setuptools cannot both find them and map five folders into one name."""

from setuptools import find_namespace_packages, setup

FOLDERS = {
    "tradewind": "tradewind",
    "tradewind.pipelines": "pipelines",
    "tradewind.assets": "assets",
    "tradewind.resources": "resources",
    "tradewind.examples.uslci": "examples/uslci",
}

setup(
    packages=[
        *FOLDERS,
        *(
            f"{package}.{child}"
            for package, folder in FOLDERS.items()
            for child in find_namespace_packages(folder, exclude=["*__pycache__"])
        ),
    ]
)

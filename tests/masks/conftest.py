from tests.cli.conftest import in_empty_folder, photo

__all__ = ["in_empty_folder", "photo"]

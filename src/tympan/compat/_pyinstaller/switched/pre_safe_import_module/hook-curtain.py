from tympan.compat._pyinstaller import take_drop_ins as pre_safe_import_module  # noqa: F401

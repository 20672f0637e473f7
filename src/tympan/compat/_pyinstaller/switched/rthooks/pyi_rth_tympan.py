import tympan.compat

tympan.compat.install()

"""The declaration of each XML dialect's namespace, named after its usual prefix."""

PY = 'xmlns:py="http://purl.org/kid/ns#"'
C = 'xmlns:c="http://curtain.sourceforge.net/NS/curtain"'
STL = 'xmlns:stl="http://www.hforge.org/xml-namespaces/stl"'

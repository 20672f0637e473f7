<?python
import os
def f(x): return `x`
?>
<html xmlns="http://www.w3.org/1999/xhtml" xmlns:py="http://purl.org/kid/ns#"><head><title py:content="t"/></head>
<p py:for="k, v in d" py:if="v &lt; 1" py:strip="k" a="x${k}$v.w" py:attrs="class=k, xml:lang=v">é $$ &nbsp;</p>
<?python y = 1 ?><!--[if $y]>--><script>${y}<![CDATA[<]]></script><b py:replace="XML(y)"/></html>

<!DOCTYPE a [<!ENTITY e "<b>x</b>">]><a xmlns="u" xmlns:n="v" n:c="&lt;">&e;<![CDATA[]]]]><?p d?><n:d/></a>

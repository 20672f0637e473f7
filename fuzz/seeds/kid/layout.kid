<!DOCTYPE a [<!ENTITY e "<b>$x</b>">]>
<a xmlns:py="http://purl.org/kid/ns#" py:extends="'b.kid', c" py:layout="l"><b py:def="f(a, b=1)">&e;${f(a)}</b>
<c py:match="item.tag in ('c', '{u}d') and item.get('x')" py:attrs="item.items()">${item[:]}</c></a>

<!DOCTYPE html>
<html xmlns:py="http://purl.org/kid/ns#" lang=en>
<title>a < b &amp c</title>
<form action="?a=1&b=2" @submit.prevent='go()'><input required name=q><br><a py:for="x in y" href="${x["u"]}" disabled=$x>${x < 1}</a></form>
<script>if (a < b && c) f("</p>", ${f'{a:>4}'})</script><textarea>
<b></textarea><svg viewBox="0 0 1 1"><path d=M0 /></svg><!-- c -->
</html>















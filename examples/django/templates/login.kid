<html xmlns:py="http://purl.org/kid/ns#" py:layout="'layout.kid'">
  <span py:def="title()" py:strip="">${_("Log in")}</span>

  <form py:def="content()" method="post">
    $csrf_input
    $form
    <input type="submit" value="${_('Log in')}">
  </form>
</html>

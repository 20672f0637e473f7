<!DOCTYPE html>
<html xmlns:py="http://purl.org/kid/ns#" lang="en">
  <head>
    <meta charset="utf-8">
    <title>${title()}</title>
    <style>
      body { font: 16px/1.5 sans-serif; max-width: 36rem; margin: 2rem auto; color: #223 }
      ul { padding: 0 }
      ul > li { list-style: none; margin: .5rem 0; padding: .5rem 1rem; border-left: 4px solid #b33; background: #f6f3ee }
      li > p { margin: 0 }
      form { display: grid; gap: .5rem }
      input, textarea, button { font: inherit }
    </style>
  </head>
  <body>
    <form py:if="user.is_authenticated" method="post" action="${url('logout')}">
      $csrf_input
      <p><span id="user">$user</span> <button>${_("Log out")}</button></p>
    </form>
    <a py:if="not user.is_authenticated" href="${url('login')}">${_("Log in")}</a>
    <h1>${title()}</h1>
    ${content()}
  </body>
</html>

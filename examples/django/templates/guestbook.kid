<html xmlns:py="http://purl.org/kid/ns#" py:layout="'layout.kid'">
  <span py:def="title()" py:strip="">${_("Guestbook")}</span>

  <main py:def="content()">
    <h2>${ngettext("%d entry", "%d entries", len(entries)) % len(entries)}</h2>
    <ul>
      <li py:for="entry in entries" title="${entry['message']}">
        <b><a py:strip="not entry['link']" href="${entry['link']}">${entry['name']}</a></b>
        <p py:content="entry['message']">Message</p>
      </li>
    </ul>
    <form py:if="user.is_authenticated" method="post">
      $csrf_input
      $form
      <button id="sign">${pgettext("verb", "Sign")}</button>
    </form>
  </main>
</html>

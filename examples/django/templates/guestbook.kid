<html xmlns:py="http://purl.org/kid/ns#" py:layout="'layout.kid'">
  <span py:def="title()" py:strip="">Guestbook</span>

  <main py:def="content()">
    <ul>
      <li py:for="entry in entries" title="${entry['name']}">
        <b py:content="entry['name']">Name</b>
        <p py:content="entry['message']">Message</p>
      </li>
    </ul>
    <form method="post" action="${url('guestbook')}">
      ${csrf_input}
      <input name="name" placeholder="Name" required="required"/>
      <textarea name="message" placeholder="Message" required="required"/>
      <button>Sign</button>
    </form>
  </main>
</html>

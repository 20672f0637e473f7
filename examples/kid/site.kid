<html xmlns:py="http://purl.org/kid/ns#">
  <!--! What every page shares. A page extends this file, and writes only its own head and body. -->

  <head py:match="item.tag == 'head'">${item[:]}<link rel="stylesheet" href="library.css">
  </head>

  <body py:match="item.tag == 'body'" py:attrs="item.items()">
    <header><a href="/">$library</a></header>
    <main>${item.text}${item[:]}</main>
    <footer>Renew a loan at the desk, or by writing to <a href="mailto:$contact">$contact</a>.</footer>
  </body>

  <p py:match="item.tag == 'notice'" class="notice ${item.get('level', 'info')}" role="status">${item.text}${item[:]}</p>

  <span py:def="money(cents)" class="money">${'%d.%02d' % divmod(cents, 100)}&nbsp;&euro;</span>
</html>

<ul xmlns:py="http://purl.org/kid/ns#"><b py:match="item.tag == 'cell'">${item.text}</b><li py:for="row in rows"
  title="${row.text}"><cell>${row.text}</cell></li></ul>

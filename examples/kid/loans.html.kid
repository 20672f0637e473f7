<?python
from datetime import date

FINE_PER_DAY = 20

def days_late(loan, today):
    return max((date.fromisoformat(today) - date.fromisoformat(loan["due"])).days, 0)
?>
<!DOCTYPE html>
<html xmlns:py="http://purl.org/kid/ns#" py:extends="'site.kid'" lang="en">
  <head>
    <meta charset="utf-8">
    <title>Loans on card $card</title>
  </head>
  <body class="account">
    <?python fines = sum(days_late(loan, today) for loan in loans) * FINE_PER_DAY ?>
    <h1>Loans on card $card</h1>
    <notice py:if="fines" level="warning">Overdue items have run up ${money(fines)}.</notice>
    <notice py:if="not loans">You have nothing on loan.</notice>
    <table py:if="loans">
      <tr><th>Title</th><th>Due</th><th>Renew</th></tr>
      <tr py:for="loan in loans" class="${'late' if days_late(loan, today) else None}">
        <td><a py:strip="not loan['url']" href="${loan['url']}">${loan['title']}</a></td>
        <td py:content="loan['due']">2000-01-01</td>
        <td><input type="checkbox" name="renew" value="${loan['id']}" disabled="${loan['reserved']}"></td>
      </tr>
    </table>
  </body>
</html>

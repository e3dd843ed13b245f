"""Names that must stay text wherever they show."""

NAME = '認証基盤 <script>alert("x")</script> {{x}} | *a* @b'
COMPONENTS = ("<script>", "=1+1", "{{x}}", "画面表示", 'a" role="b&c')
SLUGS = ("ie9", "musa-system-1", "odd #1", "simulated-gateway", "simulated-test-log", "tomcat-5")

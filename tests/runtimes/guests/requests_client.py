"""Posts a file in a form with requests, which reads nothing until it has sent all."""
import sys

import requests

url, source, target = sys.argv[1:]
session = requests.Session()
session.trust_env = False
with open(source, "rb") as upload:
    fields = {"level": "2", "tag": "TITLE=Café", "model": "large"}
    response = session.post(url, data=fields, files={"audio": upload}, timeout=60)
response.raise_for_status()
with open(target, "wb") as download:
    download.write(response.content)

"""One request by aiocoap: URL METHOD CONTENT-FORMAT BODY-FILE OUTPUT-FILE.

The method `observe` goes on adding each notification to the output.
"""

import asyncio
import pathlib
import sys

import aiocoap

CODES = {"get": aiocoap.GET, "observe": aiocoap.GET, "post": aiocoap.POST, "put": aiocoap.PUT,
         "fetch": aiocoap.FETCH, "ipatch": aiocoap.iPATCH}


async def main(url, method, content_format, body, output):
    context = await aiocoap.Context.create_client_context(transports=["simple6"])
    message = aiocoap.Message(code=CODES[method], uri=url, payload=pathlib.Path(body).read_bytes())
    if message.payload:
        message.opt.content_format = int(content_format)
    if method == "observe":
        message.opt.observe = 0
    request = context.request(message)
    response = await request.response
    if not response.code.is_successful():
        sys.exit(f"{response.code}: {response.payload!r}")
    with open(output, "wb", buffering=0) as file:
        file.write(response.payload)
        if method == "observe":
            async for notification in request.observation:
                file.write(notification.payload)


asyncio.run(main(*sys.argv[1:]))

"""The explorer's pages. Each is a function of its address, and needs no script."""

from fastapi import APIRouter

from . import compare, index, overview, reference, review, security, style

router = APIRouter()
for page in (overview, index, security, review, style, compare, reference):
    router.include_router(page.router)

"""The HTML format. The pages themselves are made in `web/pages/`."""

from scootroute.export.request import RequestWithStreets


def html_page(request: RequestWithStreets) -> str:
    """The map of the whole plan, or the driver's page for one van."""
    if request.van is not None:
        return request.run_sheets().saved_page(request.van)
    from scootroute.web.pages.map.page import map_page  # folium is slow to import

    return map_page(request.plan, request.streets, request.tiles)

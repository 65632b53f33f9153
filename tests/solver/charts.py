import re
from xml.etree import ElementTree


def bars(page):
    """The attributes of each bar of a Gantt chart, by the first line of its title."""
    main = ElementTree.fromstring(re.search("<main>.*</main>", page, re.DOTALL)[0])
    return {rect.findtext("title").split("\n")[0]: rect.attrib for rect in main.iter("rect")}

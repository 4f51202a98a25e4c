# SPDX-License-Identifier: GPL-2.0
project = "z88mem"
html_title = "z88mem"
html_show_copyright = False
highlight_language = "none"
smartquotes = False

# SPDX-License-Identifier: GPL-2.0
# Turn a recording of one process into a .rep file of plain allocations and frees, for comparing
# the speed of allocators on small blocks. Requests of over 16K are left out, and a realloc
# becomes an allocation and then a free, so that no allocator is timed on copying.

function release(id) {
	if (id)
		print "f", id
}

# Allocate a block that the recording knows by this address.
function allocate(size, address) {
	ids[address] = size <= 16384 ? ++count : 0
	if (ids[address])
		print "a", count, size
}

BEGIN			{ FS = "[(), =]+"; print "0\n0\n0\n0" }
$2 == "malloc"		{ allocate($3, $4) }
$2 == "memalign"	{ allocate($6, $7) }
$2 == "free"		{ release(ids[$3]); delete ids[$3] }
$2 == "realloc" {
	old = ids[$3]
	delete ids[$3]
	if ($5 != "0x0")
		allocate($4, $5)
	release(old)
}

/** Internal. Typed columns over primitive arrays, with no I/O. Arrays are shared, so nobody writes to one in a table. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.table;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

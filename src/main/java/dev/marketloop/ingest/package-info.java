/** Rows as plain JSON: checking those that others send and gathering them into ticks, and printing a tick the same way. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.ingest;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Rows as plain JSON: checking those that others send and gathering them into ticks, and printing a tick the same way. */
@NullMarked
package dev.marketloop.ingest;

import org.jspecify.annotations.NullMarked;

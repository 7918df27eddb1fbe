/** Internal. Where a run's ticks come from: a game, a stream of rows, or the log alone. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.runtime.source;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. Plays a live run: a source writes the log, and readers feed the estimators and the page from it. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.runtime.live;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. Lists, verifies and exports the runs in a log. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.runtime.archive;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

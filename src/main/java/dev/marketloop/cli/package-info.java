/** Internal. The entry points that the launcher names. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.cli;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. The commands: flags in, text or JSON out. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.cli;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

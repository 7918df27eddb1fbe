/** Internal. The commands and their flags. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.cli.command;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

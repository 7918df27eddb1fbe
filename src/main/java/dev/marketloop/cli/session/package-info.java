/** Internal. The protocol that the Python and R packages speak. See docs/protocol.md. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.cli.session;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. What can be seen of a run while it goes. Nothing here can change its rows. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.observe;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

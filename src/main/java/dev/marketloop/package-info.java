/** marketloop: market games played live, and estimated from their log. Only what is marked stable will stay. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/**
 * What every command shares: its options, its home folder and its result. It is internal, but for the types that are
 * marked stable. The sub-packages carry out the commands.
 */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.runtime;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** What the consumers of one process share: a node, its direct feeds, and perhaps a gateway. */
@NullMarked
package io.evenkeel.internal.consumer.host;

import org.jspecify.annotations.NullMarked;

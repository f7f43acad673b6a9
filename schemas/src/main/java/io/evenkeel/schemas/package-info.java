/** The records on a pool's public topics, generated from their Avro schemas. Make them with their builders. */
package io.evenkeel.schemas;

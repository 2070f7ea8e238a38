// Reading the server's Mapbox Vector Tiles, in which each feature has one part.

const VARINT = 0;
const DOUBLE = 1;
const utf8 = new TextDecoder();

class Reader {
  constructor(bytes, start = 0, end = bytes.length) {
    Object.assign(this, { bytes, at: start, end });
  }

  varint() {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.bytes[this.at++];
      value |= (byte & 0x7f) << shift;
      if (!(byte & 0x80)) return value;
    }
  }

  signed() {
    const value = this.varint();
    return (value >>> 1) ^ -(value & 1);
  }

  text() {
    return utf8.decode(this.bytes.subarray(this.at, this.end));
  }

  /** A message's fields, as lists by field number. Nested messages stay readers. */
  fields() {
    const fields = [];
    while (this.at < this.end) {
      const key = this.varint();
      (fields[key >> 3] ??= []).push(this.#value(key & 7));
    }
    return fields;
  }

  #value(wireType) {
    if (wireType === VARINT) return this.varint();
    const size = wireType === DOUBLE ? 8 : this.varint();
    const start = this.at;
    this.at += size;
    if (wireType === DOUBLE) return new DataView(this.bytes.buffer).getFloat64(start, true);
    return new Reader(this.bytes, start, this.at);
  }
}

/** x, y, x, y, ... as shares of the tile's width. */
function readPoints(commands, extent) {
  const points = [];
  let [x, y] = [0, 0];
  while (commands.at < commands.end) {
    const command = commands.varint();
    const closesRing = (command & 7) === 7;
    for (let left = closesRing ? 0 : command >> 3; left > 0; left--) {
      x += commands.signed();
      y += commands.signed();
      points.push(x / extent, y / extent);
    }
  }
  return points;
}

function readLayer(message) {
  const {
    1: [name],
    2: features,
    3: keyFields,
    4: valueFields,
    5: [extent],
  } = message.fields();
  const keys = keyFields.map((key) => key.text());
  const values = valueFields
    .map((value) => value.fields())
    .map(({ 1: text, 3: number }) => text?.[0].text() ?? number[0]);
  const readFeature = (feature) => {
    const {
      2: [tags],
      4: [commands],
    } = feature.fields();
    const read = { points: readPoints(commands, extent) };
    while (tags.at < tags.end) read[keys[tags.varint()]] = values[tags.varint()];
    return read;
  };
  return [name.text(), features.map(readFeature)];
}

/** The features of each layer, by the layer's name. */
export function readTile(buffer) {
  const layers = new Reader(new Uint8Array(buffer)).fields()[3] ?? [];
  return {
    land: [],
    streets: [],
    street_names: [],
    places: [],
    ...Object.fromEntries(layers.map(readLayer)),
  };
}

// Packed numbers and points. Every point also gets x and y, its place on the Mercator world from 0 to 1.
const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const VALUE_OF = new Map([...LETTERS].map((letter, value) => [letter, value]));

function unpack(text) {
  const numbers = [];
  let value = 0, shift = 0;
  for (const letter of text) {
    const bits = VALUE_OF.get(letter);
    value += (bits & 31) * 2 ** shift;
    shift += 5;
    if (bits < 32) {
      numbers.push(value % 2 ? -(value + 1) / 2 : value / 2);
      value = shift = 0;
    }
  }
  return numbers;
}

function point(lat, lng) {
  return { lat, lng, x: lng / 360 + 0.5, y: 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI) };
}

function unpackPoints(text) {
  const steps = unpack(text), points = [];
  for (let index = 0, lng = 0, lat = 0; index < steps.length; index += 2) {
    lng += steps[index];
    lat += steps[index + 1];
    points.push(point(lat / 1e5, lng / 1e5));
  }
  return points;
}

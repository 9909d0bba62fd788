module.exports = (name) => `Hello, ${name}, from the local folder`;

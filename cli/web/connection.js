// Talking to site.py. The game lives there, so a reload or a second tab loses nothing.
const TOKEN = new URLSearchParams(location.search).get("token");
const OUT_OF_TURN = 409;
const LOST = "plywise does not answer. If it was stopped, start it again and open its new address.";

const addressOf = (path, parameters) => `${path}?${new URLSearchParams({ token: TOKEN, ...parameters })}`;

// Throws an error that can be shown to the person.
async function ask(path, parameters, options) {
  const response = await fetch(addressOf(path, parameters), options).catch(() => {
    throw new Error(LOST);
  });
  const content = await response.json();
  if (!response.ok) throw new Error(content.error, { cause: response.status });
  return content;
}

const post = (command) =>
  ask("command", {}, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(command) });

// Passes on each new snapshot, for as long as the page is open.
async function follow(receive, complain) {
  for (let after = 0; ; ) {
    try {
      const snapshot = await ask("state", { after });
      if (!after) complain("");
      after = snapshot.version;
      receive(snapshot);
    } catch (error) {
      after = 0;
      complain(error.message);
      await new Promise((resume) => setTimeout(resume, 2000));
    }
  }
}

// This file talks to site.py. The game lives there, so a reload or a second tab loses nothing.
const TOKEN = new URLSearchParams(location.search).get("token");
const OUT_OF_TURN = 409;
const RETRY_MILLISECONDS = 2000;
const LOST = "plywise does not answer. If it was stopped, start it again and open its new address.";

const addressOf = (path, parameters) => `${path}?${new URLSearchParams({ token: TOKEN, ...parameters })}`;

// Returns the server's answer, or throws an error that can be shown to the person.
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

// Passes on each new bulletin, for as long as the page is open.
async function follow(receive, complain) {
  let version = 0; // the latest that has come, or 0 while there is no connection
  while (true) {
    try {
      const bulletin = await ask("state", { after: version });
      if (version === 0) complain("");
      version = bulletin.version;
      receive(bulletin);
    } catch (error) {
      version = 0;
      complain(error.message);
      await new Promise((resume) => setTimeout(resume, RETRY_MILLISECONDS));
    }
  }
}

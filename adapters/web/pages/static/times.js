// Pages come with times in UTC. This shows them, and has dates searched, in the reader's zone.

const format = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function showInOwnZone(part) {
  for (const time of part.querySelectorAll("time[datetime]")) {
    const moment = new Date(time.dateTime);
    if (time.textContent.endsWith(" UTC") && !Number.isNaN(moment.getTime())) {
      time.title = time.textContent;
      time.textContent = format.format(moment);
    }
  }
}

showInOwnZone(document);

for (const field of document.querySelectorAll("input[name=zone]")) {
  field.value = format.resolvedOptions().timeZone;
}

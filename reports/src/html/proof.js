for (const [id, open] of [["unfold", true], ["fold", false]]) {
  document.getElementById(id).addEventListener("click", () => {
    document.querySelectorAll(".proof details").forEach((branch) => (branch.open = open));
  });
}

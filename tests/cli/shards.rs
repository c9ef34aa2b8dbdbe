//! `--range`, and the recipes of docs/sharding.md.

use crate::sandbox::{Sandbox, numbers};

#[test]
fn adjoining_ranges_join_up_to_the_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("f", numbers(20_000));
    for flags in
        ["-nb 77", "-vb 1", "-ob 11", "-O 11", "-On --no-overlap 11", "-n -C2 777", "--no-mmap -b 77", "--window 1 77"]
    {
        let shard = |range: &&str| sandbox.ssearch(&format!("{flags} --range {range} f")).text();
        let joined: String =
            ["..1", "1..777", "777..777", "777..50K", "50K..51201", "51201..1G", "1G.."].iter().map(shard).collect();
        assert!(joined == sandbox.ssearch(&format!("{flags} f")).succeeds().text(), "{flags}");
    }
}

#[test]
fn the_documented_recipes_give_the_output_of_one_process() {
    let sandbox = Sandbox::new();
    if !sandbox.has("parallel", "GNU parallel") {
        return;
    }
    sandbox.write("huge.log", numbers(50_000).replace("77", "ERROR"));
    for name in ["tree/a/x", "tree/a.c", "tree/b c", "tree/z/y/x"] {
        sandbox.write(name, "ERROR one\ntwo\nERROR three\n");
    }
    let page = include_str!("../../docs/sharding.md");
    let recipes: Vec<&str> = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    let whole = ["-b ERROR huge.log", "-c ERROR huge.log", "-rn ERROR tree"];
    assert!(recipes.len() >= whole.len());
    for (recipe, whole) in recipes.iter().zip(whole) {
        let expected = sandbox.ssearch(whole).succeeds().text();
        assert_eq!(sandbox.shell(&recipe.replace("$((1 << 30))", "40000").replace("-n 1000", "-n 2")).text(), expected);
    }
}

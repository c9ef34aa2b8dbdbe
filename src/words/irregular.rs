//! English plurals that a stemmer does not join to their singulars.

/// Plurals that are also common verbs, such as "leaves" and "lives", are left to the stemmer.
const PLURALS: &str = "alumni:alumnus analyses:analysis appendices:appendix bacteria:bacterium cacti:cactus \
    calves:calf children:child crises:crisis criteria:criterion elves:elf feet:foot fungi:fungus geese:goose \
    grandchildren:grandchild halves:half hooves:hoof hypotheses:hypothesis indices:index knives:knife lice:louse \
    loaves:loaf matrices:matrix mice:mouse nuclei:nucleus oxen:ox parentheses:parenthesis people:person \
    phenomena:phenomenon radii:radius scarves:scarf selves:self shelves:shelf stimuli:stimulus teeth:tooth \
    theses:thesis thieves:thief vertices:vertex wives:wife wolves:wolf";

/// Words that only look like compounds of "men".
const NOT_MEN: &str = "abdomen acumen albumen amen bitumen bremen carmen cognomen cyclamen dolmen foramen hymen \
    lumen omen ramen regimen rumen semen specimen stamen yemen";

/// The singular of a lower-case word, if it is an irregular plural.
pub(super) fn singular(word: &str) -> Option<String> {
    static SINGULARS: std::sync::LazyLock<foldhash::HashMap<&str, &str>> =
        std::sync::LazyLock::new(|| PLURALS.split(' ').filter_map(|pair| pair.split_once(':')).collect());
    match word.strip_suffix("men") {
        Some(start) => NOT_MEN.split(' ').all(|other| other != word).then(|| format!("{start}man")),
        None => SINGULARS.get(word).map(|&singular| singular.to_owned()),
    }
}

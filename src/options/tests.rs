use super::field::ByteSize;
use super::*;

fn given(pairs: &[(&str, &str)]) -> crate::error::Result<Options> {
    let mut options = Options::default();
    for (name, word) in pairs {
        options.set(name, vec![word.into()])?;
    }
    Ok(options)
}

#[test]
fn the_manual_lists_every_option() {
    let manual = include_str!("../../docs/command-line.md");
    let rows: Vec<&str> = manual
        .lines()
        .filter(|it| it.starts_with("| `--"))
        .collect();
    for setting in Choices::settings() {
        let has = |flag: String| rows.iter().any(|row| row.contains(&flag));
        let name = setting.name;
        assert!(
            has(format!("`--{name} ")) || has(format!("`--{name}`")),
            "{name}"
        );
    }
}

#[test]
fn a_range_holds_for_typed_and_for_saved_values() {
    let typed = given(&[("blur", "1000.5")]).err().unwrap();
    let mut saved = Choices::default();
    saved.settings.segmentation.blur = 1000.5;
    assert_eq!(Options::of(&saved).err(), Some(typed.clone()));
    assert!(
        typed
            .to_string()
            .contains("--blur: expected a number from 0 to 1000")
    );
    assert!(given(&[("blur", "1000")]).is_ok());
}

#[test]
fn an_option_replaces_what_it_excludes_in_a_workspace_but_not_beside_it() {
    let saved = given(&[("slice", "3"), ("blur", "2")]).unwrap().values();
    let settings = given(&[("time", "1")]).unwrap().over(saved).settings;
    assert_eq!((settings.plane.slice, settings.plane.time), (None, Some(1)));
    assert_eq!(settings.segmentation.blur, 2.0);
    assert!(given(&[("slice", "3"), ("time", "1")]).is_err());
}

#[test]
fn sizes_take_units() {
    for (text, bytes) in [("512", 512), ("2k", 2048), ("1.5 GiB", 3 << 29)] {
        assert_eq!(ByteSize::parse(text), Ok(ByteSize(bytes)));
    }
    for text in ["", "0", "-1G", "lots", "5X", "inf"] {
        assert!(ByteSize::parse(text).is_err(), "{text}");
    }
}

#[test]
#[cfg(feature = "gui")]
fn a_front_respells_settings_but_not_file_names() {
    let message = "--blur.tif: try --blur or --speck-area, not --other";
    let spelt = respell::<Choices>(message, |setting| setting.label.to_owned());
    assert_eq!(
        spelt,
        "--blur.tif: try Blur or Drop specks under, not --other"
    );
}

//! `export events`.

use crate::support::Sandbox;

#[test]
fn there_is_a_row_for_each_end_of_a_bar_within_the_recording() {
    let sandbox = Sandbox::new();
    let frames = [*b"#####..", *b"###.#..", *b"###...#"].concat();
    sandbox.write_stack("a.npy", [3, 1, 7], |at| {
        u8::from(frames[at as usize] == b'#')
    });
    sandbox.ok("export events a.npy --interval 2 -o events.csv");
    assert_eq!(
        sandbox.text("events.csv"),
        "event,dim,frame_before,frame_after,time,x,y,id,area,other_id,other_area\n\
         splits,0,0,1,1,4,0,2,1,1,3\n\
         vanishes,0,1,2,3,4,0,2,1,0,0\n\
         appears,0,1,2,3,6,0,3,1,0,0\n"
    );
}

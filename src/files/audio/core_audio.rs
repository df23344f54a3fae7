//! Apple's channel layout, which CAF, AIFF and MOV files all carry in one form.

use super::section::ByteOrder::Big;
use crate::analysis::speakers::Speaker;

const HEADER_BYTES: usize = 12;
const DESCRIPTION_BYTES: usize = 20;
/// Enough for a description of each of 64 channels.
pub(super) const MAX_LAYOUT_BYTES: u64 = (HEADER_BYTES + 64 * DESCRIPTION_BYTES) as u64;

/// Empty if the layout is not known, or is for another number of channels.
pub(super) fn speakers(layout: &[u8], channels: usize) -> Vec<Speaker> {
    let Some((header, descriptions)) = layout.split_at_checked(HEADER_BYTES) else {
        return Vec::new();
    };
    let [tag, mask, count] = [0, 4, 8].map(|start| Big.number(&header[start..start + 4]));
    let speakers = match tag >> 16 {
        0 => {
            let descriptions = descriptions.chunks_exact(DESCRIPTION_BYTES).take(count as usize);
            descriptions.map(|description| of_label(Big.number(&description[..4]))).collect()
        }
        1 => of_mask(mask),
        107 => Speaker::ambisonics(Speaker::FumaW, channels),
        190 | 191 => Speaker::ambisonics(Speaker::W, channels),
        kind => Speaker::list(order_of_tag(kind)),
    };
    if speakers.len() == channels { speakers } else { Vec::new() }
}

/// Past WAV's bits, each stands for the label that is 28 higher.
fn of_mask(mask: u64) -> Vec<Speaker> {
    let speaker = |bit| Speaker::of_mask_bit(bit).unwrap_or_else(|| of_label(u64::from(bit) + 28));
    (0..32).filter(|bit| mask >> bit & 1 == 1).map(speaker).collect()
}

fn of_label(label: u64) -> Speaker {
    use Speaker::*;
    match label {
        1..=18 => Speaker::of_mask_bit(label as u32 - 1).unwrap_or(Discrete),
        33 | 63 => LeftRear,
        34 | 64 => RightRear,
        35 => LeftWide,
        36 => RightWide,
        37 | 62 => Lfe,
        38 => LeftTotal,
        39 => RightTotal,
        42 => Centre,
        44 => RearCentre,
        49 => TopMiddleLeft,
        51 => TopMiddleRight,
        52 | 60 => TopRearLeft,
        53 => TopRearCentre,
        54 | 61 => TopRearRight,
        55 => LeftSide,
        56 => RightSide,
        57..=59 => Bottom,
        65 => LeftCentre,
        66 => RightCentre,
        200 => FumaW,
        0x2_0000 | 0x3_0000 => W,
        201..=203 | 0x2_0001..=0x3_ffff => Directional,
        208 | 301 => Left,
        209 | 302 => Right,
        // Unused, for the hard of hearing, narration, haptics, a click and another language.
        0 | 40 | 41 | 45 | 304 | 305 => Unused,
        _ => Discrete,
    }
}

/// By the upper half of the tag, as `CoreAudioBaseTypes.h` numbers them.
fn order_of_tag(kind: u64) -> &'static str {
    match kind {
        100 => "C",
        101..=103 | 105 | 106 => "L R",
        108 | 132 | 185 => "L R Ls Rs",
        109 | 118 | 216 => "L R Ls Rs C",
        110 | 139 => "L R Ls Rs C Cs",
        111 => "L R Lrs Rrs C Cs Lss Rss",
        112 => "L R Ls Rs Ltf Rtf Ltr Rtr",
        113 => "L R C",
        114 => "C L R",
        115 => "L R C Cs",
        116 => "C L R Cs",
        117 | 186 => "L R C Ls Rs",
        119 | 212 => "L C R Ls Rs",
        120 => "C L R Ls Rs",
        121 | 187 => "L R C LFE Ls Rs",
        122 | 217 => "L R Ls Rs C LFE",
        123 | 213 => "L C R Ls Rs LFE",
        124 => "C L R Ls Rs LFE",
        125 => "L R C LFE Ls Rs Cs",
        126 => "L R C LFE Ls Rs Lc Rc",
        127 => "C Lc Rc L R Ls Rs LFE",
        128 => "L R C LFE Ls Rs Lrs Rrs",
        129 => "L R Ls Rs C LFE Lc Rc",
        130 => "L R C LFE Ls Rs Lt Rt",
        131 => "L R Cs",
        133 => "L R LFE",
        134 => "L R LFE Cs",
        135 => "L R LFE Ls Rs",
        136 => "L R C LFE",
        137 => "L R C LFE Cs",
        138 => "L R Ls Rs LFE",
        140 => "L R Ls Rs C Lrs Rrs",
        141 => "C L R Ls Rs Cs",
        142 => "C L R Ls Rs Cs LFE",
        143 => "C L R Ls Rs Lrs Rrs",
        144 => "C L R Ls Rs Lrs Rrs Cs",
        145 => "L R C Ctf Lss Rss Ls Rs Ltf Rtf Lw Rw Cs Cs LFE LFE",
        148 => "L R Ls Rs C Lc Rc",
        149 => "C LFE",
        150 => "L C R",
        151 => "L C R Cs",
        152 => "L C R LFE",
        153 => "L R Cs LFE",
        154 => "L C R Cs LFE",
        155 => "L C R Ls Rs Cs",
        156 => "L C R Ls Rs Lrs Rrs",
        157 => "L C R Ls Rs LFE Cs",
        158 => "L C R Ls Rs LFE Tc",
        159 => "L C R Ls Rs LFE Ctf",
        160 => "L C R Ls Rs LFE Lrs Rrs",
        161 => "L C R Ls Rs LFE Lc Rc",
        162 => "L C R Ls Rs LFE Lss Rss",
        163 => "L C R Ls Rs LFE Lw Rw",
        164 => "L C R Ls Rs LFE Ltf Rtf",
        165 => "L C R Ls Rs LFE Cs Tc",
        166 => "L C R Ls Rs LFE Cs Ctf",
        167 => "L C R Ls Rs LFE Tc Ctf",
        168 => "C L R LFE",
        169 => "C L R Cs LFE",
        170 => "Lc Rc L R Ls Rs",
        171 => "C L R Lrs Rrs Tc",
        172 => "C Cs L R Lrs Rrs",
        173 => "Lc Rc L R Ls Rs LFE",
        174 => "C L R Lrs Rrs Tc LFE",
        175 => "C Cs L R Lrs Rrs LFE",
        176 => "Lc C Rc L R Ls Rs",
        177 => "Lc C Rc L R Ls Rs LFE",
        178 => "Lc Rc L R Ls Rs Lrs Rrs",
        179 => "Lc C Rc L R Ls Cs Rs",
        180 => "Lc Rc L R Ls Rs Lrs Rrs LFE",
        181 => "Lc C Rc L R Ls Cs Rs LFE",
        182 => "C L R Ls Rs LFE Cs",
        183 => "C L R Ls Rs Lrs Rrs LFE",
        184 => "C L R Ls Rs LFE Ltf Rtf",
        188 => "L R C LFE Cs Ls Rs",
        189 => "L R C LFE Lrs Rrs Ls Rs",
        192 => "L R C LFE Ls Rs Lrs Rrs Ltf Rtf Ltr Rtr",
        193 => "L R C LFE Ls Rs Lrs Rrs Lw Rw Ltf Rtf Ltm Rtm Ltr Rtr",
        194 => "L R C LFE Ls Rs Ltm Rtm",
        195 | 207 => "L R C LFE Ls Rs Ltf Rtf Ltr Rtr",
        196 => "L R C LFE Ls Rs Lrs Rrs Ltm Rtm",
        197 => "L R Cs C",
        198 => "L R Ls Rs Cs C",
        199 => "L R Ls Rs Cs C LFE",
        200 => "L C R Ls Cs Rs LFE",
        201 => "L R Ls Rs Lrs Rrs C LFE",
        202 => "L R Lrs Rrs Ls Rs C LFE Ltf Rtf Ltr Rtr",
        203 => "L R Lrs Rrs Ls Rs C LFE Ltf Rtf Ltm Rtm Ltr Rtr",
        204 => {
            "Lc Rc C LFE Lrs Rrs L R Cs LFE Lss Rss Ltf Rtf Ctf Tc Ltr Rtr Ltm Rtm Ctr Btm Btm Btm"
        }
        205 => "L R C LFE Ls Rs Ltf Rtf",
        206 => "L R C LFE Lrs Rrs LFE Lss Rss Ltf Rtf Ctr",
        208 => "L R C LFE Ls Rs Ltf Rtf Ctf Ltr Rtr Tc",
        209 => "L R C LFE Ls Rs Lrs Rrs Ltf Rtf Ctf Ltr Rtr Tc",
        210 => "L R C LFE Lrs Rrs Lss Rss Ltf Rtf Ltr Rtr",
        211 => "L R C LFE Lrs Rrs Lss Rss Ltf Rtf Ltr Rtr Lc Rc",
        214 => "L C R Ls Rs Cs LFE",
        215 => "L C R Ls Rs Lrs Rrs LFE",
        218 => "L R Ls Rs C Cs LFE",
        219 => "L R Lrs Rrs Ls Rs C LFE",
        _ => "",
    }
}

from grader.quantities.notation import prose_text


def test_plain_text_raises_whole_powers_and_spells_out_the_rest():
    assert prose_text("напор $v_1^2/2g$ и $Re^{0,25}$") == "напор v1²/2g и Re^0,25"

"""Makes the questions and answers of a defence card from marked work. Start at `card.card`."""

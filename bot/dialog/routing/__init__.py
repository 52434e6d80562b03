"""Working out what a typed text is for. Three principles hold for every rule:

1. A text changes a case only when the case, the destination and the act are all clear. Otherwise the bot asks.
2. A reply belongs to the message that it quotes, and a question lapses once the person deals with another case.
3. What can't be undone is confirmed first. Every other change says what changed, and offers Undo.
"""

from collections.abc import Callable

from bot.dialog.exchange import Exchange
from bot.dialog.routing import about_a_case, about_a_list, acts, choices, guards, questions, talk, unaddressed
from bot.dialog.routing.typed import Typed

# A rule that applies to the text deals with it, and returns True. The first one that applies wins.
RULES: tuple[Callable[[Typed], bool], ...] = (
    # Texts that must change nothing.
    guards.forwarded_or_quoting_another_chat,
    guards.reply_to_a_colleague,
    guards.leaving_the_question,
    # Only a text about a whole list may name several cases.
    about_a_list.answer_to_a_list,
    guards.unknown_case_code,
    guards.more_than_one_case,
    # The number or the words of a button.
    choices.typed_choice,
    # Replies to a message that asks something of its own.
    questions.reply_to_the_other_end,
    questions.yes_or_no_to_a_confirmation,
    questions.reply_to_a_question,
    questions.reply_to_the_draft,
    # About the words of a button, on the screen or behind "More".
    acts.act_in_other_words,
    # Texts that quote a case's message or give its code.
    about_a_case.code_alone,
    about_a_case.word_that_may_be_for_the_other_end,
    about_a_case.attendance,
    about_a_case.date_of_the_visit,
    about_a_case.phoned_answer,
    about_a_case.reason_for_a_refusal,
    about_a_case.answer_to_the_request,
    about_a_case.answer_to_the_open_question,
    about_a_case.report_of_a_call,
    about_a_case.anything_else,
    # Texts that say nothing of what they are about.
    unaddressed.figure_that_may_be_a_choice,
    unaddressed.answer_to_the_open_question,
    unaddressed.answer_to_the_optional_question,
    unaddressed.next_step_of_the_draft,
    unaddressed.attendance,
    unaddressed.phoned_answer,
    unaddressed.talk_in_a_group,
    unaddressed.reply_to_the_other_ends_last_message,
    talk.mistake_in_the_last_case,
    unaddressed.date_for_the_last_case,
    talk.command_without_its_slash,
    unaddressed.answer_to_a_request,
    talk.greeting_or_thanks,
    talk.anything_else,
)


def read_text(exchange: Exchange) -> None:
    typed = Typed(exchange)
    for rule in RULES:
        if rule(typed):
            return

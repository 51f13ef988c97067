from hqdesk.review.ex_post import build_review_problem, hindsight


def review_period(*arguments, **options):
    """The optimized review of some records, without a workspace or a verdict."""
    unsolved = build_review_problem(*arguments, **options)
    return unsolved.with_schedule(hindsight(unsolved.problem).schedule)

"""Operations that turn one model into another, and the advice that goes with editing."""

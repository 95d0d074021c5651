"""viterbi"""

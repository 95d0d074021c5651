"""list_viterbi"""

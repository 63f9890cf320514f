/* Base requests whose results have closed forms. */
#pragma once

/* M/M/1: at rate r and mean service 1, the delay is exponential with rate 1 - r. */
#define MM1 "{'arrivals':{'type':'poisson','rate':0.5},'service':{'type':'exponential','mean':1}}"

/* M/M/1 on a link, which serves 1,000 packets a second for every 8 Mbit/s. */
#define MM1_LINK                                                                                   \
    "{'link':{'rate':'8 Mbit/s'},'arrivals':{'type':'poisson','rate':'4 Mbit/s'},"                 \
    "'packet_size':{'type':'exponential','mean':1000}}"

/* M/E_k/1 at load 0.5: the mean delay is 1 + (1 + 1/k) / 2. */
#define ERLANG                                                                                     \
    "{'arrivals':{'type':'poisson','rate':0.5},'service':{'type':'erlang','stages':1,'mean':1}}"

/* Three Poisson classes at load 0.2 each: Cobham's waits are 0.75, 1.25 and 2.5. */
#define NAMED_CLASSES                                                                              \
    "{'classes':['EF','AF/1','best effort'],'arrivals':{'EF':{'type':'poisson','rate':0.2},"       \
    "'AF/1':{'type':'poisson','rate':0.2},'best effort':{'type':'poisson','rate':0.2}},"           \
    "'service':{'type':'exponential','mean':1}}"
